-- A worker that is shutting down hands its job back, without that counting against the job.
local id, attempt = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
dequeue(id)
enqueue(id)
return 1
