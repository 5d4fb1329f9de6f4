-- Returns the ids whose messages must be published again.
local lease, most_lost = tonumber(ARGV[1]), tonumber(ARGV[2])
local lost_error, urgent_list, backlog_list = unpack(ARGV, 3)
local BATCH = 200
local due = {}

local function recover_lapsed_leases()
  local swept = PREFIX .. 'swept'
  local watched = redis.call('EXISTS', swept) == 1
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', RUNNING, '-inf', watched and now or '+inf')) do
    redis.call('ZREM', RUNNING, id)
    if not field(id, 'status') then
      -- The record was removed by hand.
    elseif not watched then
      -- Redis was away, so a healthy worker could not renew: give each a fresh lease.
      redis.call('ZADD', RUNNING, now + lease, id)
    elseif redis.call('HINCRBY', job_key(id), 'lost_attempts', 1) >= most_lost then
      close(id, 'failed', lost_error)
    else
      enqueue(id)
      due[#due + 1] = id
    end
  end
  redis.call('DEL', swept)
  redis.call('SET', swept, 1, 'PX', math.floor(lease / 2))
end

-- The queue is first in, first out. So a job's message is lost if a later job has been claimed,
-- or if no message is waiting at all.
local function recover_lost_messages()
  local highest = redis.call('LLEN', backlog_list) == 0 and '+inf' or redis.call('GET', FRONTIER)
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', QUEUED, 0, highest or 0, 'LIMIT', 0, BATCH)) do
    local published_at = field(id, 'published_at')
    if not published_at then
      redis.call('ZREM', QUEUED, id)
    elseif now - published_at > lease / 2 then
      redis.call('HSET', job_key(id), 'published_at', now)
      due[#due + 1] = id
    end
  end
end

-- Records expire by themselves; their entries in the owners' lists do not.
local function forget_expired_jobs()
  local expiring = PREFIX .. 'expiring'
  for _, entry in ipairs(redis.call('ZRANGEBYSCORE', expiring, 0, now, 'LIMIT', 0, BATCH)) do
    redis.call('ZREM', owner_key(entry:sub(33), 'jobs'), entry:sub(1, 32))
    redis.call('ZREM', expiring, entry)
  end
end

forget_expired_jobs()
if redis.call('ZCARD', RUNNING) > 0 then recover_lapsed_leases() end
if redis.call('LLEN', urgent_list) == 0 then recover_lost_messages() end
return due
