-- Records a try. The receiver may have asked for a pause; after that come the usual delays.
local id, outcome, asked_pause = unpack(ARGV, 1, 3)

if redis.call('ZREM', WEBHOOKS, id) == 0 or not field(id, 'status') then return outcome end
local delay = ARGV[3 + redis.call('HINCRBY', job_key(id), 'webhook_attempts', 1)]
if outcome == 'failed' and delay then
  redis.call('ZADD', WEBHOOKS, now + math.max(delay, asked_pause), id)
elseif outcome == 'failed' then
  outcome = 'abandoned'
end
redis.call('HINCRBY', COUNTERS, 'webhook_' .. outcome, 1)
return outcome
