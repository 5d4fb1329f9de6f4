local key, retention, rows = unpack(ARGV, 1, 3)

redis.call('SET', key .. ':rows', rows, 'PXAT', now + retention)
redis.call('HSET', key, 'created_at', now, 'expires_at', now + retention, unpack(ARGV, 4))
redis.call('PEXPIREAT', key, now + retention)
