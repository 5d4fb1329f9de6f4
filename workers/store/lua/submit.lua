-- Returns the id of the job, which is an earlier one for a known idempotency key; or the name of
-- the owner's limit that it would pass.
local id, owner, idempotency, most_queued, quota, draws_bytes, request = unpack(ARGV, 1, 7)

local earlier = idempotency ~= '' and redis.call('GET', idempotency)
if earlier then return earlier end
stop_if_full()
if redis.call('ZCARD', owner_key(owner, 'jobs:status:queued')) >= tonumber(most_queued) then
  return 'queue'
end
if exceeds_quota(owner, #request + draws_bytes, quota) then return 'quota' end

local ticket = redis.call('INCR', PREFIX .. 'ticket')
if tonumber(redis.call('GET', INDEXED)) == ticket - 1 then redis.call('SET', INDEXED, ticket) end
redis.call('HSET', job_key(id), 'id', id, 'owner', owner, 'ticket', ticket, 'created_at', now,
  'attempts', 0, 'lost_attempts', 0, unpack(ARGV, 8))
redis.call('SET', job_key(id) .. ':request', request)
if idempotency ~= '' then
  redis.call('SET', idempotency, id)
  redis.call('HSET', job_key(id), 'idempotency', idempotency)
end
enqueue(id)
return id
