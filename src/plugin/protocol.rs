//! The messages between l42 and a plugin's process: one JSON object a line. `docs/plugins.md`
//! defines them.

use l42_runtime::plugin::{Failure, Form, Method, Value};
use serde_json::{Value as Json, json};

/// A line that a plugin wrote.
pub enum Message {
    Print(String),
    Reply { id: u64, outcome: Result<Json, Failure> },
}

/// The line that asks for a call, with its line break.
pub fn request(id: u64, method: &Method, arguments: &[Value]) -> String {
    let (names, forms): (Vec<_>, Vec<_>) =
        method.parameters.iter().map(|(name, form)| (name, form.to_string())).unzip();
    let request = json!({
        "id": id,
        "method": method.name,
        "names": names,
        "types": forms,
        "arguments": arguments.iter().map(to_json).collect::<Json>(),
        "returns": method.result.to_string(),
        "options": method.options,
        "code": method.code,
    });
    format!("{request}\n")
}

/// `None` if `line` is no message.
pub fn message(line: &[u8]) -> Option<Message> {
    let Json::Object(mut keys) = serde_json::from_slice(line).ok()? else { return None };
    let id = keys.get("id").map(Json::as_u64);
    let mut parts = ["print", "result", "error", "fault"]
        .into_iter()
        .filter_map(|key| Some((key, keys.remove(key)?)));
    let outcome = match (parts.next()?, parts.next()) {
        (("print", Json::String(text)), None) if id.is_none() => return Some(Message::Print(text)),
        (("result", result), None) => Ok(result),
        (("error", Json::String(text)), None) => Err(Failure::Refused(text)),
        (("fault", Json::String(text)), None) => Err(Failure::Broken(text)),
        _ => return None,
    };
    Some(Message::Reply { id: id??, outcome })
}

/// The names of the doubles that JSON has no numbers for.
const NOT_FINITE: [(&str, f64); 3] =
    [("NaN", f64::NAN), ("Infinity", f64::INFINITY), ("-Infinity", f64::NEG_INFINITY)];

fn to_json(value: &Value) -> Json {
    match value {
        Value::Bool(value) => json!(value),
        Value::Integer(value) => json!(value),
        Value::Double(value) => {
            let is_it = |entry: &&(_, f64)| entry.1 == *value || entry.1.is_nan() && value.is_nan();
            NOT_FINITE.iter().find(is_it).map_or(json!(value), |entry| json!(entry.0))
        }
        Value::Text(text) => json!(text),
        Value::List(elements) => elements.iter().map(to_json).collect(),
        _ => Json::Null,
    }
}

/// What `json` means where `form` is expected. `None` if it holds an object.
pub fn from_json(json: Json, form: &Form) -> Option<Value> {
    Some(match (json, form) {
        (Json::Null, _) => Value::Null,
        (json, Form::Optional(form)) => return from_json(json, form),
        (Json::Bool(value), _) => Value::Bool(value),
        (Json::Number(number), _) => {
            number.as_i64().map(Value::Integer).or(number.as_f64().map(Value::Double))?
        }
        (Json::String(text), _) => {
            let special = NOT_FINITE.iter().find(|entry| *form == Form::Double && entry.0 == text);
            special.map_or(Value::Text(text), |entry| Value::Double(entry.1))
        }
        (Json::Array(elements), _) => {
            let form = if let Form::List(_, element) = form { element } else { form };
            let elements = elements.into_iter().map(|element| from_json(element, form));
            Value::List(elements.collect::<Option<_>>()?)
        }
        (Json::Object(_), _) => return None,
    })
}
