-- Returns how many more messages are needed for each queued job to have one.
local lease, most_lost = tonumber(ARGV[1]), tonumber(ARGV[2])
local lost_error, message_list = unpack(ARGV, 3)
local BATCH = 200

local function recover_lapsed_leases()
  local swept = PREFIX .. 'swept'
  local watched = redis.call('EXISTS', swept) == 1
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', RUNNING, '-inf', watched and now or '+inf')) do
    redis.call('ZREM', RUNNING, id)
    if not field(id, 'status') then
      forget(id) -- The record was removed by hand.
    elseif not watched then
      -- Redis was away, so a healthy worker could not renew: give each a fresh lease.
      redis.call('ZADD', RUNNING, now + lease, id)
    elseif redis.call('HINCRBY', job_key(id), 'lost_attempts', 1) >= most_lost then
      close(id, 'failed', lost_error)
    else
      enqueue(id)
    end
  end
  redis.call('SET', swept, 1, 'PX', math.floor(lease / 2))
end

local function forget_expired_records()
  for _, entry in ipairs(redis.call('ZRANGEBYSCORE', EXPIRING, 0, now - 100, 'LIMIT', 0, BATCH)) do
    local id, owner = entry:sub(1, 32), entry:sub(33)
    redis.call('ZREM', EXPIRING, entry)
    if redis.call('EXISTS', job_key(id), dataset_key(id)) == 0 then
      redis.call('ZREM', owner_key(owner, 'jobs'), id)
      forget(id)
    end
  end
end

-- As a write, this also shows every process within a second that its server is now a replica.
proceed_even_if_full()
forget_expired_records()
if redis.call('ZCARD', RUNNING) > 0 then recover_lapsed_leases() end
local oldest = redis.call('ZRANGE', QUEUED, 0, 0)[1]
if oldest and not field(oldest, 'status') then dequeue(oldest) end
return math.min(redis.call('ZCARD', QUEUED) - redis.call('LLEN', message_list), BATCH)
