-- Returns the record and the request, or nil if the job is not there for the taking.
local id, lease, known_format = unpack(ARGV)

if field(id, 'status') ~= 'queued' then return nil end
if tonumber(field(id, 'format')) > tonumber(known_format) then return nil end

redis.call('HINCRBY', job_key(id), 'attempts', 1)
redis.call('HSET', job_key(id), 'status', 'running', 'started_at', now)
dequeue(id)
redis.call('ZADD', RUNNING, now + lease, id)
redis.call('SET', FRONTIER, math.max(field(id, 'ticket'), redis.call('GET', FRONTIER) or 0))
return { redis.call('HGETALL', job_key(id)), redis.call('GET', job_key(id) .. ':request') }
