//! An l42 plugin: it answers each line of standard input with a line of standard output.

use serde_json::{Value, json};

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        let reply = match (request["method"].as_str(), request["arguments"][0].as_u64()) {
            (Some("#$factors"), Some(n)) => json!({ "id": request["id"], "result": factors(n) }),
            _ => json!({ "id": request["id"], "error": "only `#$factors` of a natural number" }),
        };
        println!("{reply}");
    }
    Ok(())
}

fn factors(mut rest: u64) -> Vec<u64> {
    let (mut found, mut divisor) = (Vec::new(), 2);
    while divisor * divisor <= rest {
        if rest.is_multiple_of(divisor) {
            found.push(divisor);
            rest /= divisor;
        } else {
            divisor += 1;
        }
    }
    found.extend((rest > 1).then_some(rest));
    found
}
