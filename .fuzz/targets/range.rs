#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| randlink::fuzzing::range(input));
