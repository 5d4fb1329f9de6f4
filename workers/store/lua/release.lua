-- A worker that is shutting down hands its job back, without that counting against the job.
local id, attempt = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
dequeue(id)
enqueue(id)
redis.call('HSET', job_key(id), 'published_at', 0)
return 1
