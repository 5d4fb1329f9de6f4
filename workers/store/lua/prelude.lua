-- Put before every script. Times are milliseconds on Redis's clock, the only one that counts.
--
-- A full Redis refuses a script whose first write could take memory, and lets any other finish.
-- So scripts that end a job remove something first, and those that start work add something.
local PREFIX = 'zerofail:'
local QUEUED = PREFIX .. 'queued'     -- job ids by ticket, the order of submission
local RUNNING = PREFIX .. 'running'   -- job ids by the end of their lease
local WEBHOOKS = PREFIX .. 'webhooks' -- job ids by when their webhook is next due
local EXPIRING = PREFIX .. 'expiring' -- each id with its owner, by when its record expires
local TURNS = PREFIX .. 'turns'       -- owners by when a worker last took a job of theirs
local ENDED = PREFIX .. 'ended'       -- a short stream of the jobs that ended, for waiters
local LEDGER = PREFIX .. 'ledger'     -- by id: the bytes that a record takes, and its lists
local STORED = PREFIX .. 'stored'     -- bytes by owner
local INDEXED = PREFIX .. 'indexed'   -- the ticket up to which the ledger is complete
local COUNTERS = PREFIX .. 'counters'
local RECORD_BYTES = 2000             -- a record's own fields, and its places in the lists

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id) return PREFIX .. 'job:' .. id end
local function dataset_key(id) return PREFIX .. 'dataset:' .. id end
local function owner_key(owner, name) return PREFIX .. 'owner:' .. owner .. ':' .. name end
local function field(id, name) return redis.call('HGET', job_key(id), name) end

local function proceed_even_if_full() redis.call('DEL', PREFIX .. 'nothing') end
local function stop_if_full() redis.call('HINCRBY', COUNTERS, 'writes', 1) end

local function exceeds_quota(owner, bytes, quota)
  return (redis.call('HGET', STORED, owner) or 0) + bytes + RECORD_BYTES > tonumber(quota)
end

-- Records expire by themselves. The ledger outlives them, to say what must then be undone.
local function forget(id)
  local text = redis.call('HGET', LEDGER, id)
  if not text then return end
  local entry = cjson.decode(text)
  redis.call('HDEL', LEDGER, id)
  redis.call('HINCRBY', STORED, entry.owner, -entry.bytes)
  for _, list in ipairs(entry.lists) do redis.call('ZREM', owner_key(entry.owner, list), id) end
end

local function enter(id, score, entry)
  forget(id)
  redis.call('HSET', LEDGER, id, cjson.encode(entry))
  redis.call('HINCRBY', STORED, entry.owner, entry.bytes)
  for _, list in ipairs(entry.lists) do redis.call('ZADD', owner_key(entry.owner, list), score, id) end
end

-- Brings the lists and the owner's bytes into line with a job's record, whatever they said before.
local function index_job(id)
  local key = job_key(id)
  local owner, ticket, status, kind, reference, draws_bytes = unpack(redis.call('HMGET', key,
    'owner', 'ticket', 'status', 'kind', 'reference', 'draws_bytes'))
  if not owner then return forget(id) end
  local lists = { 'jobs', 'jobs:status:' .. status, 'jobs:kind:' .. kind }
  if reference then lists[4] = 'jobs:reference:' .. redis.sha1hex(reference) end
  local bytes = RECORD_BYTES + redis.call('STRLEN', key .. ':request')
    + redis.call('STRLEN', key .. ':result') + (draws_bytes or redis.call('STRLEN', key .. ':draws'))
  enter(id, ticket, { owner = owner, bytes = bytes, lists = lists })
  if status == 'queued' then redis.call('ZADD', TURNS, 'NX', 0, owner) end
end

local function index_dataset(id)
  local key = dataset_key(id)
  local owner, created_at, expires_at = unpack(redis.call('HMGET', key,
    'owner', 'created_at', 'expires_at'))
  if not owner then return end
  forget(id)
  -- Scores are microseconds, made distinct so that a cursor skips nothing.
  local score = created_at * 1000
  while redis.call('ZCOUNT', owner_key(owner, 'datasets'), score, score) > 0 do score = score + 1 end
  local bytes = RECORD_BYTES + redis.call('HSTRLEN', key, 'summary') + redis.call('STRLEN', key .. ':rows')
  enter(id, score, { owner = owner, bytes = bytes, lists = { 'datasets' } })
  redis.call('ZADD', EXPIRING, expires_at, id .. owner)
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
  -- Release 0.1.0, if it is put back, drops from the queue a job that has no `published_at`.
  redis.call('HSET', job_key(id), 'status', 'queued', 'progress', 0, 'published_at', now)
  redis.call('ZADD', QUEUED, field(id, 'ticket'), id)
  index_job(id)
end

local function dequeue(id)
  redis.call('ZREM', RUNNING, id)
  redis.call('ZREM', QUEUED, id)
end

local function announce_end(id) redis.call('XADD', ENDED, 'MAXLEN', '~', 1000, '*', 'id', id) end

local function expire_job(id, expires_at)
  redis.call('HSET', job_key(id), 'expires_at', expires_at)
  redis.call('ZADD', EXPIRING, expires_at, id .. field(id, 'owner'))
  for _, each in ipairs(keys_of(id)) do redis.call('PEXPIREAT', each, expires_at) end
end

local function close(id, status, error)
  dequeue(id)
  local key = job_key(id)
  redis.call('HSET', key, 'status', status, 'finished_at', now)
  if error then redis.call('HSET', key, 'error', error) end
  if status ~= 'succeeded' then
    redis.call('UNLINK', key .. ':draws')
    redis.call('HDEL', key, 'draws_bytes')
  end
  if field(id, 'callback_url') then redis.call('ZADD', WEBHOOKS, now, id) end
  redis.call('HINCRBY', COUNTERS, status, 1)
  index_job(id)
  announce_end(id)
  expire_job(id, math.max(now + field(id, 'retention'), field(id, 'keep_until') or 0))
end
