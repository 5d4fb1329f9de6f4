-- Enters the records at these keys in the ledger. With no keys, marks the ledger as complete.
proceed_even_if_full()
for _, key in ipairs(ARGV) do
  local id = key:sub(-32)
  if key == job_key(id) then index_job(id) elseif key == dataset_key(id) then index_dataset(id) end
end
if #ARGV == 0 then redis.call('SET', INDEXED, redis.call('GET', PREFIX .. 'ticket') or 0) end
