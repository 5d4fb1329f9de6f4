local id, owner, retention, rows = unpack(ARGV, 1, 4)
local key, index = dataset_key(id), owner_key(owner, 'datasets')

redis.call('SET', key .. ':rows', rows, 'PXAT', now + retention)
redis.call('HSET', key, 'id', id, 'owner', owner, 'created_at', now, 'expires_at', now + retention,
  unpack(ARGV, 5))
redis.call('PEXPIREAT', key, now + retention)
index_dataset(id, owner, now)
-- Records expire by themselves; their entries in the list do not.
for _, oldest in ipairs(redis.call('ZRANGE', index, 0, 9)) do
  if redis.call('EXISTS', dataset_key(oldest)) == 0 then redis.call('ZREM', index, oldest) end
end
