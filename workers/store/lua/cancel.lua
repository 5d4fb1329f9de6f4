local id = ARGV[1]

local status = field(id, 'status')
if status == 'queued' or status == 'running' then close(id, 'cancelled') end
