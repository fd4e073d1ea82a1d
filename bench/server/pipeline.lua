-- Makes wrk send 16 requests in each write.
local batch
init = function() batch = string.rep(wrk.format(), 16) end
request = function() return batch end
