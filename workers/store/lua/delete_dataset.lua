local id, owner = unpack(ARGV)

redis.call('DEL', dataset_key(id), dataset_key(id) .. ':rows')
redis.call('ZREM', EXPIRING, id .. owner)
forget(id)
