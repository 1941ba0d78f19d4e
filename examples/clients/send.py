"""Sends one transaction, exactly once. Needs pyzmq and protobuf.

protoc -I/usr/share/tp360 --python_out=. tp360.proto
PYTHONPATH=. python3 send.py tcp://127.0.0.1:3600 STOCK 'BOLT +10'
"""
import os
import sys
import time

import tp360_pb2 as tp360  # type: ignore[import]
import zmq

if len(sys.argv) != 4:
    sys.exit("Usage: send.py ENDPOINT CODE TEXT")
endpoint, code, text = sys.argv[1:]
socket = zmq.Context().socket(zmq.DEALER)
socket.setsockopt(zmq.LINGER, 0)
if key_file := os.environ.get("TP360_KEY"):
    with open(key_file, "rb") as lines:
        keys = {words[0]: words[-1] for line in lines if (words := line.split())}
    socket.setsockopt(zmq.CURVE_SERVERKEY, keys[b"server_key"])
    socket.setsockopt(zmq.CURVE_PUBLICKEY, keys[b"public_key"])
    socket.setsockopt(zmq.CURVE_SECRETKEY, keys[b"secret_key"])
socket.connect(endpoint)

# With a terminal and a sequence, copies of the request run only once.
request = tp360.Request(
    terminal="python-example", sequence=time.time_ns() // 1000, code=code, data=text.encode()
)
for copies in range(1, 16):
    socket.send(request.SerializeToString())
    if not socket.poll(1000):
        continue
    reply = tp360.Reply.FromString(socket.recv())
    if reply.status == tp360.DONE:
        print(reply.return_code, reply.data.decode())
        sys.exit()
    if reply.status == tp360.BUSY:
        time.sleep(0.1 * copies)
    elif reply.status == tp360.ABENDED or copies == 1:
        sys.exit(f"Not done: {reply.message}")
    else:
        sys.exit(f"Unknown, as an earlier copy may have run: {reply.message}")
sys.exit(f"Unknown: send sequence {request.sequence} again later")
