local id, attempt, error, result, draws_pieces, draws_bytes, format = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
dequeue(id)
if error ~= '' then
  close(id, 'failed', error)
  return 1
end
-- A failover can lose pieces that the old primary had taken.
if redis.call('HLEN', job_key(id) .. ':draws') < tonumber(draws_pieces) then
  enqueue(id)
  return 0
end
redis.call('SET', job_key(id) .. ':result', result)
redis.call('HSET', job_key(id), 'progress', 1, 'draws_pieces', draws_pieces, 'draws_bytes', draws_bytes)
-- The result and the draws are in today's format, whichever release stored the request.
if field(id, 'format') ~= format then
  redis.call('HSET', job_key(id), 'request_format', field(id, 'format'), 'format', format)
end
close(id, 'succeeded')
return 1
