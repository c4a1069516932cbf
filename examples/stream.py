#!/usr/bin/python3
"""Streams a made-up dive to flamd, and asks where it went. Use a scratch daemon.

    protoc --proto_path=DIR --python_out=. flam.proto
    PYTHONPATH=. /usr/bin/python3 stream.py HOST:PORT [FINGERPRINT]    # token in $FLAM_TOKEN
"""
import hashlib
import os
import socket
import ssl
import sys
import time
from typing import Any

import flam_pb2 as flam  # type: ignore

host, port = sys.argv[1].rsplit(":", 1)
link = socket.create_connection((host.strip("[]"), int(port)), timeout=120)
if len(sys.argv) > 2:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE  # the pin is the check
    link = context.wrap_socket(link)
    if hashlib.sha256(link.getpeercert(binary_form=True) or b"").hexdigest() != sys.argv[2]:
        sys.exit("the daemon's certificate is not the pinned one")
elif os.environ.get("FLAM_TOKEN"):
    sys.exit("a token goes only over TLS: give the fingerprint")
responses = link.makefile("rb")


def call(**body: Any) -> Any:
    """Sends one request and returns the body of its response."""
    request = flam.Request(id=1, **body).SerializeToString()
    link.sendall(len(request).to_bytes(4, "big") + request)
    size = int.from_bytes(responses.read(4), "big")
    response = flam.Response.FromString(responses.read(size))
    if response.WhichOneof("body") in (None, "error"):
        sys.exit(response.error.text or "the daemon closed the connection")
    return getattr(response, response.WhichOneof("body"))


welcome = call(hello=flam.Hello(version=1, token=os.environ.get("FLAM_TOKEN", "").encode()))
name = (welcome.vehicle or "example").encode()

# Ten minutes heading north at 1 m/s, with a fix each minute. The water carries it 0.3 m/s east.
start = time.time() // 1 - 660
for minute in range(11):
    times = [start + 60 * minute + second for second in range(60)]
    receipt = call(batch=flam.Batch(
        vehicle=name,
        heading=flam.HeadingSeries(time=times, heading=[0] * 60),
        water_speed=flam.WaterSpeedSeries(time=times, stw_fwd=[1] * 60, stw_stbd=[0] * 60),
        fix=flam.FixSeries(time=times[:1], lat=[36.8 + minute * 60 / 110_970],
                           lon=[-121.95 + minute * 18 / 89_240])))
    for problem in receipt.problems:
        print(problem.text, file=sys.stderr)

call(wait=flam.WaitRequest())
at = call(track_at=flam.TrackAtRequest(vehicle=name, time_s=[start + 330])).positions[0]
flow = call(flow=flam.FlowRequest(lat_deg=[at.lat_deg], lon_deg=[at.lon_deg])).flows[0]
print(f"position {at.lat_deg:.6f} {at.lon_deg:.6f}, sigma {at.sigma_east_m:.1f} m")
print(f"current {flow.east_mps:.2f} east {flow.north_mps:.2f} north, in m/s")
