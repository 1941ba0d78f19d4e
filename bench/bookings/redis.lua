#!lua name=reservations
-- Bookings in Redis; peer.h describes the functions. Calls from Lua into Redis are what costs, so
-- records are packed strings and a booking makes only three: MGET, MSET and RPUSH.
--   t:TERMINAL  last sequence and reply     f:FLIGHT   times, four limits, four counts of sales
--   b:SERIAL    the booking                 n:SURNAME  a list of serial numbers
-- luacheck: std lua51, read globals redis struct

local FLIGHT = '>HHI4I4I4I4I4I4I4I4'
local BOOKING = '>I4sc1BHHsssss'
local CLASS_DEPTH = {Y = 1, B = 2, M = 3, Q = 4}

local function locator(serial)
    local n, floor = serial * 15485863 % 308915776, math.floor
    return string.char(65 + n % 26, 65 + floor(n / 26) % 26, 65 + floor(n / 676) % 26,
        65 + floor(n / 17576) % 26, 65 + floor(n / 456976) % 26, 65 + floor(n / 11881376))
end

local function book(_, args)
    local terminal_key, sequence, flight_key = 't:' .. args[1], tonumber(args[2]), 'f:' .. args[3]
    local found = redis.call('MGET', terminal_key, flight_key, 'serial')
    if found[1] then
        local last, reply = struct.unpack('>ds', found[1])
        if sequence == last then return reply end
        if sequence < last then return 'STALE' end
    end
    local function decline(reply)
        redis.call('SET', terminal_key, struct.pack('>ds', sequence, reply))
        return reply
    end
    local depth, seats = CLASS_DEPTH[args[4]], tonumber(args[5])
    if not (found[2] and depth) then return decline('NO SUCH FLIGHT') end
    local flight = {struct.unpack(FLIGHT, found[2])}
    for class = 1, depth do
        flight[6 + class] = flight[6 + class] + seats
        if flight[6 + class] > flight[2 + class] then return decline('SOLD OUT') end
    end
    local serial = string.format('%d', (found[3] or 0) + 1)
    local reply = 'OK ' .. locator(serial)
    redis.call('MSET', flight_key, struct.pack(FLIGHT, unpack(flight, 1, 10)), 'serial', serial,
        'b:' .. serial, struct.pack(BOOKING, 1, args[3], args[4], seats, flight[1], flight[2],
            args[6], args[7], args[8], args[9], args[10]),
        terminal_key, struct.pack('>ds', sequence, reply))
    redis.call('RPUSH', 'n:' .. args[6], serial)
    return reply
end

local function add_flights(_, args)
    for key, departs, arrives, seats in string.gmatch(args[1], '(%S+) (%d+) (%d+) (%d+)') do
        redis.call('SET', 'f:' .. key, struct.pack(FLIGHT, departs, arrives, seats,
            math.floor(seats * 0.8), math.floor(seats * 0.6), math.floor(seats * 0.4), 0, 0, 0, 0))
    end
    return 'OK '
end

local function audit()
    local bookings, indexed, faults, sold, cursor = 0, 0, 0, {}, '0'
    local flights = {}
    repeat
        local page = redis.call('SCAN', cursor, 'COUNT', 1000)
        cursor = page[1]
        local values = #page[2] > 0 and redis.call('MGET', unpack(page[2]))
        for at, key in ipairs(page[2]) do
            local kind = string.sub(key, 1, 2)
            if kind == 'b:' then
                local _, flight, _, seats = struct.unpack('>I4sc1B', values[at])
                sold[flight] = (sold[flight] or 0) + seats
                bookings = bookings + 1
            elseif kind == 'n:' then
                indexed = indexed + redis.call('LLEN', key)
            elseif kind == 'f:' then
                flights[string.sub(key, 3)] = values[at]
            end
        end
    until cursor == '0'
    for key, record in pairs(flights) do
        local _, _, limit, _, _, _, count = struct.unpack(FLIGHT, record)
        if count ~= (sold[key] or 0) or count > limit then faults = faults + 1 end
    end
    return string.format('bookings %d discrepancies %d', bookings,
        faults + math.abs(bookings - indexed))
end

redis.register_function('book', book)
redis.register_function('add_flights', add_flights)
redis.register_function('audit', audit)
redis.register_function('probe', function(_, args) return args[1] end)
