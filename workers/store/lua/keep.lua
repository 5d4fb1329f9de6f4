-- A job that has not ended has no expiry yet, so it only remembers the wish.
local id, expires_at = ARGV[1], now + ARGV[2]

if not field(id, 'status') then return end
proceed_even_if_full()
if field(id, 'expires_at') then
  expire_job(id, expires_at)
else
  redis.call('HSET', job_key(id), 'keep_until', expires_at)
end
