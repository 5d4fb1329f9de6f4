-- For a data set that was stored before there were lists of them.
local id = ARGV[1]
local owner, created_at = unpack(redis.call('HMGET', dataset_key(id), 'owner', 'created_at'))
if owner then index_dataset(id, owner, created_at) end
