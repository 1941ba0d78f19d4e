"""A client that knows tp360 from its .proto alone.

Usage: client.py GENERATED_FOLDER ENDPOINT ENTRY...
Sends each entry from one terminal and prints the return code and the reply.
"""
import importlib
import sys

import zmq

sys.path.insert(0, sys.argv[1])
messages = importlib.import_module("tp360_pb2")

socket = zmq.Context().socket(zmq.REQ)
socket.RCVTIMEO = 60000
socket.LINGER = 0
socket.connect(sys.argv[2])
for sequence, entry in enumerate(sys.argv[3:], start=1):
    request = messages.Request(
        terminal="python", sequence=sequence, code="RES", data=entry.encode()
    )
    socket.send(request.SerializeToString())
    reply = messages.Reply.FromString(socket.recv())
    if reply.status != messages.DONE or reply.sequence != sequence:
        sys.exit(f"{messages.Status.Name(reply.status)}: {reply.message}")
    sys.stdout.buffer.write(b"%d %s\n" % (reply.return_code, reply.data))
