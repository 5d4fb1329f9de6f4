-- Put before every script. Times are milliseconds on Redis's clock, the only one that counts.
--
-- A full Redis refuses a script whose first write could take memory, and lets any other finish.
-- So scripts that end a job remove something first, and those that start work add something.
local PREFIX = 'zerofail:'
local QUEUED = PREFIX .. 'queued'     -- job ids by ticket, the order of submission
local RUNNING = PREFIX .. 'running'   -- job ids by the end of their lease
local WEBHOOKS = PREFIX .. 'webhooks' -- job ids by when their webhook is next due
local FRONTIER = PREFIX .. 'frontier' -- the highest ticket that a worker has claimed
local COUNTERS = PREFIX .. 'counters'

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id) return PREFIX .. 'job:' .. id end
local function owner_key(owner, name) return PREFIX .. 'owner:' .. owner .. ':' .. name end
local function field(id, name) return redis.call('HGET', job_key(id), name) end

local function dataset_key(id) return PREFIX .. 'dataset:' .. id end

-- Scores are microseconds, made distinct so that a cursor skips nothing.
local function index_dataset(id, owner, created_at)
  local index, score = owner_key(owner, 'datasets'), created_at * 1000
  local function exact() return string.format('%.0f', score) end
  while redis.call('ZCOUNT', index, exact(), exact()) > 0 do score = score + 1 end
  redis.call('ZADD', index, 'NX', exact(), id)
end

local function keys_of(id)
  local key = job_key(id)
  return { key, key .. ':request', key .. ':result', key .. ':draws', field(id, 'idempotency') or nil }
end

-- The attempt number fences off duplicate messages and workers that have lost their lease.
local function holds_lease(id, attempt)
  return field(id, 'status') == 'running' and field(id, 'attempts') == attempt
end

local function enqueue(id)
  redis.call('HSET', job_key(id), 'status', 'queued', 'progress', 0, 'published_at', now)
  redis.call('ZADD', QUEUED, field(id, 'ticket'), id)
  redis.call('SADD', owner_key(field(id, 'owner'), 'queued'), id)
end

local function dequeue(id)
  redis.call('ZREM', RUNNING, id)
  redis.call('ZREM', QUEUED, id)
  redis.call('SREM', owner_key(field(id, 'owner'), 'queued'), id)
end

local function close(id, status, error)
  dequeue(id)
  local expires_at = now + field(id, 'retention')
  redis.call('HSET', job_key(id), 'status', status, 'finished_at', now, 'expires_at', expires_at)
  if error then redis.call('HSET', job_key(id), 'error', error) end
  if field(id, 'callback_url') then redis.call('ZADD', WEBHOOKS, now, id) end
  redis.call('HINCRBY', COUNTERS, status, 1)
  redis.call('ZADD', PREFIX .. 'expiring', expires_at, id .. field(id, 'owner'))
  for _, key in ipairs(keys_of(id)) do redis.call('PEXPIREAT', key, expires_at) end
end
