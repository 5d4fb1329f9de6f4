-- Returns 0 if the owner has no room for it.
local id, owner, retention, quota, rows = unpack(ARGV, 1, 5)
local key = dataset_key(id)

stop_if_full()
if exceeds_quota(owner, #rows, quota) then return 0 end
redis.call('SET', key .. ':rows', rows, 'PXAT', now + retention)
redis.call('HSET', key, 'id', id, 'owner', owner, 'created_at', now, 'expires_at', now + retention,
  unpack(ARGV, 6))
index_dataset(id)
redis.call('PEXPIREAT', key, now + retention)
return 1
