-- Starts the job whose turn it is. Returns its record and its request, or nil if none waits.
local lease, known_format = ARGV[1], tonumber(ARGV[2])

local function first_in_line(owner)
  for _, id in ipairs(redis.call('ZRANGE', owner_key(owner, 'jobs:status:queued'), 0, 999)) do
    if field(id, 'status') ~= 'queued' then
      index_job(id) -- An older release or an operator changed it.
    elseif tonumber(field(id, 'format')) <= known_format then
      return id
    end
  end
end

-- The turn is that of the owner with the fewest jobs running; among those, the longest unserved.
local id, fewest = nil, math.huge
for _, owner in ipairs(redis.call('ZRANGE', TURNS, 0, -1)) do
  local running = redis.call('ZCARD', owner_key(owner, 'jobs:status:running'))
  local first = running < fewest and first_in_line(owner)
  if first then id, fewest = first, running end
end
if not id then return nil end

redis.call('ZADD', TURNS, redis.call('HINCRBY', COUNTERS, 'claims', 1), field(id, 'owner'))
redis.call('HINCRBY', job_key(id), 'attempts', 1)
redis.call('HSET', job_key(id), 'status', 'running', 'started_at', now, 'waiting_for', '')
dequeue(id)
redis.call('ZADD', RUNNING, now + lease, id)
index_job(id)
return { redis.call('HGETALL', job_key(id)), redis.call('GET', job_key(id) .. ':request') }
