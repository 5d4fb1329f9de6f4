local id, attempt, error, result, draws = unpack(ARGV)

if not holds_lease(id, attempt) then return 0 end
dequeue(id)
if error ~= '' then
  close(id, 'failed', error)
  return 1
end
redis.call('MSET', job_key(id) .. ':result', result, job_key(id) .. ':draws', draws)
redis.call('HSET', job_key(id), 'progress', 1)
close(id, 'succeeded')
return 1
