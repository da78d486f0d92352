#!/bin/sh
# Tribohub from a shell, with curl and jq: one answer, a long job, its PDF, and a sweep.
# Set TRIBOHUB_URL, and TRIBOHUB_API_KEY if the server needs a key. Files go to the current folder.
set -eu

url=${TRIBOHUB_URL:-http://127.0.0.1:8000}
url=${url%/}
examples=$(dirname "$0")

# Prints the answer. An error's explanation goes to standard error, and ends the script.
ask() {
    answer=$(curl -sS --fail-with-body -H "X-API-Key: ${TRIBOHUB_API_KEY:-}" "$@") || {
        printf '%s\n' "$answer" >&2
        return 1
    }
    [ -z "$answer" ] || printf '%s\n' "$answer"
}

# Sends a request without waiting, waits until its job has ended, and prints the job's id.
solve() {
    status=$(ask -H 'Prefer: respond-async' "$@") || return
    id=$(printf '%s' "$status" | jq -r .jobID)
    while printf '%s' "$status" | jq -e '.status == "accepted" or .status == "running"' >/dev/null; do
        status=$(ask "$url/jobs/$id?wait=30") || return
    done
    echo "$id"
}

echo "One number, in MPa:"
ask -G "$url/processes/point-contact/value" -d output=max_pressure -d unit=MPa \
    -d body_a.radius=10mm -d body_a.material=steel -d body_b.material=steel -d load=100N

echo "A job, in SI:"
job=$(solve --data-binary "@$examples/hip-dry.json" "$url/processes/conformal-contact/execution")
ask -o hip.json "$url/jobs/$job/results"
jq '{max_pressure, contact_angle, warnings}' hip.json
ask -o hip.pdf "$url/jobs/$job/results?f=pdf"

batch=$(solve -H 'Content-Type: application/json' --data-binary "@$examples/batches/hip-clearance.json" \
    "$url/processes/conformal-contact/batch")
ask -o hip-clearance.csv "$url/jobs/$batch/results?f=csv"
echo "Saved hip.json, hip.pdf and hip-clearance.csv."
