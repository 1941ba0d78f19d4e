-- Bookings in Tarantool; peer.h describes the functions. Usage: tarantool tarantool.lua FOLDER PORT
-- The name index is a secondary key, so it adds nothing to the log.
-- luacheck: std luajit, read globals box, globals book add_flights audit probe

local clock = require('fiber').time

box.cfg{
    work_dir = arg[1],
    wal_mode = 'fsync',
    memtx_memory = 8 * 2^30, -- A limit; it is taken as needed.
    readahead = 2^18,
    net_msg_max = 4096,
    too_long_threshold = 60,
    feedback_enabled = false,
}

local function space(name, index_type, key_type)
    local made = box.schema.space.create(name)
    made:create_index('primary', {type = index_type, parts = {1, key_type}})
    return made
end

local terminals = space('terminals', 'hash', 'string') -- Name, last sequence, last reply.
local flights = space('flights', 'hash', 'string') -- Key, times, four limits, four counts of sales.
local bookings = space('bookings', 'tree', 'unsigned')
local names = bookings:create_index('names', {parts = {2, 'string'}, unique = false})

local CLASS_DEPTH = {Y = 1, B = 2, M = 3, Q = 4}
local LIMITS, SOLD = 3, 7 -- The fields before those of the first class.
local last_serial = 0

local function locator(serial)
    local n, floor = serial * 15485863 % 308915776, math.floor
    return string.char(65 + n % 26, 65 + floor(n / 26) % 26, 65 + floor(n / 676) % 26,
        65 + floor(n / 17576) % 26, 65 + floor(n / 456976) % 26, 65 + floor(n / 11881376))
end

local function decline(terminal, sequence, reply)
    terminals:replace{terminal, sequence, reply}
    return reply
end

function book(terminal, sequence, key, class, seats, surname, given, phone, ticketing, received)
    local last = terminals:get(terminal)
    if last and sequence <= last[2] then return sequence == last[2] and last[3] or 'STALE' end
    local flight, depth = flights:get(key), CLASS_DEPTH[class]
    if not (flight and depth) then return decline(terminal, sequence, 'NO SUCH FLIGHT') end
    local changes = {}
    for at = 1, depth do
        if flight[SOLD + at] + seats > flight[LIMITS + at] then
            return decline(terminal, sequence, 'SOLD OUT')
        end
        changes[at] = {'+', SOLD + at, seats}
    end
    last_serial = last_serial + 1
    local reply = 'OK ' .. locator(last_serial)
    box.begin()
    flights:update(key, changes)
    bookings:insert{last_serial, surname, key, seats, class, flight[2], flight[3], given, phone,
        ticketing, received, clock()}
    terminals:replace{terminal, sequence, reply}
    box.commit()
    return reply
end

function add_flights(lines)
    box.begin()
    for key, departs, arrives, seats in lines:gmatch('(%S+) (%d+) (%d+) (%d+)') do
        flights:insert{key, tonumber(departs), tonumber(arrives), tonumber(seats),
            math.floor(seats * 0.8), math.floor(seats * 0.6), math.floor(seats * 0.4), 0, 0, 0, 0}
    end
    box.commit()
    return 'OK '
end

function audit()
    local sold, faults = {}, math.abs(bookings:len() - names:len())
    for _, booking in bookings:pairs() do
        sold[booking[3]] = (sold[booking[3]] or 0) + booking[4]
    end
    for _, flight in flights:pairs() do
        local count = flight[SOLD + 1]
        if count ~= (sold[flight[1]] or 0) or count > flight[LIMITS + 1] then
            faults = faults + 1
        end
    end
    return string.format('bookings %d discrepancies %d', bookings:len(), faults)
end

function probe(text)
    return text
end

for _, name in ipairs{'book', 'add_flights', 'audit', 'probe'} do
    box.schema.func.create(name)
    box.schema.user.grant('guest', 'execute', 'function', name)
end
box.schema.user.grant('guest', 'read,write', 'space', 'terminals')
box.schema.user.grant('guest', 'read,write', 'space', 'flights')
box.schema.user.grant('guest', 'read,write', 'space', 'bookings')
box.cfg{listen = '127.0.0.1:' .. arg[2]}
