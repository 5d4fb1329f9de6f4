local id, attempt, lease, progress, waiting_for = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
redis.call('ZREM', RUNNING, id)
redis.call('ZADD', RUNNING, now + lease, id)
redis.call('HSET', job_key(id), 'progress', progress, 'waiting_for', waiting_for)
return 1
