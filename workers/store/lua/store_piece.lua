-- Draws arrive in pieces, so that no command holds up other callers or is copied whole.
local id, attempt, number, piece = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
proceed_even_if_full()
redis.call('HSET', job_key(id) .. ':draws', number, piece)
-- Until it ends, a job is charged for what it was expected to store. Format 1 expected nothing.
redis.call('HSETNX', job_key(id), 'draws_bytes', 0)
return 1
