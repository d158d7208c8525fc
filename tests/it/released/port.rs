use serde_json::Value;

use super::json::typed_keys;
use super::{lines_of, user_folder};
use crate::control_rig::Drive;

#[test]
fn every_request_gets_the_reply_that_it_did() {
    let folder = user_folder();
    let drive = Drive::headless(&folder, "--listen 0 --token-file token.txt --board board.toml");
    let mut peer = drive.connect();
    for line in lines_of("control.jsonl") {
        let exchange: Value = serde_json::from_str(&line).unwrap();
        let request = &exchange["send"];
        peer.write(format!("{request}\n")).unwrap();
        let reply = peer.reply().unwrap();

        for (key, value) in exchange["is"].as_object().unwrap() {
            assert_eq!(reply.get(key), Some(value), "`{key}` after {request}");
        }
        let found = typed_keys(&reply);
        for key in exchange["keys"].as_str().unwrap_or_default().split_whitespace() {
            assert!(found.contains(&key.replace(':', " ")), "no {key} after {request}: {reply}");
        }
        for event in exchange["heard"].as_array().into_iter().flatten() {
            assert!(peer.events.iter().any(|heard| heard["event"] == *event), "{event}");
        }
    }
}
