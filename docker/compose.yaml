# The service, fed by a replay. First: bci-online fetch physionet --subject 2
# LSL finds streams by multicast and on ports of its own choice, so both use the host's network.
services:
  service:
    build: &build
      context: ..
      dockerfile: docker/Dockerfile
    network_mode: host
    command: [run, --model, physionet-s002-elm, --stream, headset, --local]
    volumes:
      - data:/data
  replay:
    build: *build
    network_mode: host
    command: [replay, /recordings/S002/S002R12.edf, --name, headset, --labels, physionet, --loop, --local]
    volumes:
      - ${RECORDINGS:-../physionet}:/recordings:ro
    healthcheck:
      disable: true

volumes:
  data:
