local id = ARGV[1]

if not field(id, 'status') then return end
dequeue(id)
redis.call('ZREM', WEBHOOKS, id)
redis.call('ZREM', owner_key(field(id, 'owner'), 'jobs'), id)
redis.call('DEL', unpack(keys_of(id)))
