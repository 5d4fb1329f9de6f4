-- Returns the id of the job, which is an earlier one for a known idempotency key; or nil if
-- the owner's queue is full.
local id, owner, idempotency, most_queued, request = unpack(ARGV, 1, 5)

local earlier = idempotency ~= '' and redis.call('GET', idempotency)
if earlier then return earlier end
if redis.call('SCARD', owner_key(owner, 'queued')) >= tonumber(most_queued) then return nil end

local ticket = redis.call('INCR', PREFIX .. 'ticket')
redis.call('HSET', job_key(id), 'id', id, 'owner', owner, 'ticket', ticket, 'created_at', now,
  'attempts', 0, 'lost_attempts', 0, unpack(ARGV, 6))
redis.call('SET', job_key(id) .. ':request', request)
if idempotency ~= '' then
  redis.call('SET', idempotency, id)
  redis.call('HSET', job_key(id), 'idempotency', idempotency)
end
redis.call('ZADD', owner_key(owner, 'jobs'), ticket, id)
enqueue(id)
return id
