-- Returns the ids whose webhooks are due, and hides them from other senders for a while.
local hidden_for, most = unpack(ARGV)

local due = redis.call('ZRANGEBYSCORE', WEBHOOKS, 0, now, 'LIMIT', 0, most)
for _, id in ipairs(due) do
  redis.call('ZREM', WEBHOOKS, id)
  if field(id, 'status') then redis.call('ZADD', WEBHOOKS, now + hidden_for, id) end
end
return due
