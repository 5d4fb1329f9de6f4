local id, owner = unpack(ARGV)

if not field(id, 'status') then return end
dequeue(id)
redis.call('ZREM', WEBHOOKS, id)
redis.call('ZREM', EXPIRING, id .. owner)
redis.call('ZREM', owner_key(owner, 'jobs'), id)
redis.call('UNLINK', unpack(keys_of(id)))
forget(id)
announce_end(id)
