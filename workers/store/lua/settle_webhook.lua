-- Records a delivery or a failure. The arguments after the outcome are the delays between tries.
local id, outcome = unpack(ARGV, 1, 2)

if redis.call('ZREM', WEBHOOKS, id) == 0 or not field(id, 'status') then return outcome end
local delay = ARGV[2 + redis.call('HINCRBY', job_key(id), 'webhook_attempts', 1)]
if outcome == 'failed' and delay then
  redis.call('ZADD', WEBHOOKS, now + delay, id)
elseif outcome == 'failed' then
  outcome = 'abandoned'
end
redis.call('HINCRBY', COUNTERS, 'webhook_' .. outcome, 1)
return outcome
