//! `TrustedIO`: output, logs, test records, and the operations on whole graphs.

use super::{table, test_records};
use crate::graph;
use crate::object::Object;
use crate::threads::lock;

table! { pub TRUSTED_IO:
    "strDebug" "(String) -> Void" Hidden |call, _io: (), text: &str| call.print_line(text);
    "addToLog" "(String, String) -> Void" Hidden |call, _io: (), name: &str, text: &str|
        lock(&call.runtime().logs).entry(name.into()).or_default().push_str(text);
    "clearLog" "(String) -> Void" Hidden |call, _io: (), name: &str| drop(lock(&call.runtime().logs).remove(name));
    "#$readLog" "(String) -> String" Hidden |call, _io: (), name: &str| {
        call.settle_eager_caches();
        let text = lock(&call.runtime().logs).get(name).cloned();
        call.new_string(&text.unwrap_or_default())?
    };
    "testCondition" "(Library, String, Bool, String) -> Void" Hidden
        |call, _io: (), position: Object, name: &str, holds: bool, message: &str|
        test_records::condition(&call, position, name, holds, message);
    "testActualExpected" "(Library, String, String, String, String, String) -> Void" Hidden
        |call, _io: (), position: Object, name: &str, actual: &str, expected: &str, _message: (), hole: &str|
        test_records::comparison(&call, position, name, actual, expected, hole);
    "#$stopCacheEager" "() -> Void" Hidden |call, _io: ()| call.blocking(|| call.runtime().stop_eager_caches());
    "mutReferenceEquality" "(mut Any, read Any) -> Bool" Reads |_, _io: (), a: Object, b: Object| a == b;
    "mutStructuralEquality" "(mut Any, read Any) -> Bool" Reads |call, _io: (), a: Object, b: Object|
        graph::is_isomorphic(&call, a, b);
    "readEquality" "(read Any, read Any) -> Bool" Reads |call, _io: (), a: Object, b: Object|
        graph::objects_equal(&call, a, b);
    "immEquality" "(Any, Any) -> Bool" Reads |call, _io: (), a: Object, b: Object| graph::objects_equal(&call, a, b);
    "capsuleClone" "(mut Any) -> capsule Any" Reads |call, _io: (), object: Object| graph::clone(&call, object)?;
    "immClone" "(read Any) -> Any" Reads |call, _io: (), object: Object|
        graph::normalize(&call, graph::clone(&call, object)?);
    "immNorm" "(Any) -> Any" Reads |call, _io: (), object: Object| graph::normalize(&call, object);
    "immToString" "(Any) -> String" Reads |call, _io: (), object: Object| call.new_string(&call.describe(object.0))?;
}
