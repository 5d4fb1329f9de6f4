local id, expires_at = ARGV[1], now + ARGV[2]
local key = dataset_key(id)

local owner = redis.call('HGET', key, 'owner')
if not owner then return end
proceed_even_if_full()
redis.call('HSET', key, 'expires_at', expires_at)
redis.call('ZADD', EXPIRING, expires_at, id .. owner)
redis.call('PEXPIREAT', key .. ':rows', expires_at)
redis.call('PEXPIREAT', key, expires_at)
