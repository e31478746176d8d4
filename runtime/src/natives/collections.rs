//! `List`, `HIMap`, `HMMap`, `HSet` and `Opt`.

use super::{Call, table};
use crate::abi::{ClassId, PAYLOAD, Word};
use crate::class::{Presence, Shape};
use crate::context::Context;
use crate::object::Object;
use crate::throw::{Result, Thrown};
use crate::values::list::List;
use crate::values::map::Map;
use std::sync::atomic::Ordering::Acquire;

/// A capacity that `listK` is asked for is only a hint, and is not followed beyond this.
const MAX_RESERVED: usize = 1 << 26;

table! { pub LIST:
    "listK" "class(Int) -> mut This" Reads |call, _class: (), capacity: i32| {
        let list = List::new(&call, call.instantiate(call.site.class)?);
        if capacity > 0 {
            list.move_to_buffer(&call, (capacity as usize).min(MAX_RESERVED))?;
        }
        list.object
    };
    "size" "read() -> Int" Reads |_, list: List| list.length() as i32;
    "isEmpty" "read() -> Bool" Reads |_, list: List| list.length() == 0;
    "isMutVal" "read(Int) -> Bool" Reads |_, list: List, index: u32|
        (index as usize) < list.length() && list.is_mutable(index as usize);
    "readVal" "read(Int) -> read Gen1" Reads throws |call, list: List, index: i32| list.get(check(call, list, index, 0)?);
    "immVal" "read(Int) -> Gen1" Reads throws |call, list: List, index: i32| element(call, list, index, false)?;
    "#val" "mut(Int) -> mut Gen1" Reads throws |call, list: List, index: i32| element(call, list, index, true)?;
    "setImm" "mut(Int, Gen1) -> Void" Writes throws |call, list: List, index: i32, word: Word|
        set(call, list, index, word, false)?;
    "setMut" "mut(Int, mut Gen1) -> Void" Writes throws |call, list: List, index: i32, word: Word|
        set(call, list, index, word, true)?;
    "addImm" "mut(Int, Gen1) -> Void" Writes throws |call, list: List, index: i32, word: Word|
        list.insert(&call, check(call, list, index, 1)?, word, false)?;
    "addMut" "mut(Int, mut Gen1) -> Void" Writes throws |call, list: List, index: i32, word: Word|
        list.insert(&call, check(call, list, index, 1)?, word, true)?;
    "pushImm" "mut(Gen1) -> Void" Writes |call, list: List, word: Word| list.insert(&call, list.length(), word, false)?;
    "pushMut" "mut(mut Gen1) -> Void" Writes |call, list: List, word: Word| list.insert(&call, list.length(), word, true)?;
    "remove" "mut(Int) -> Void" Writes throws |call, list: List, index: i32| list.remove(removable(call, list, index)?);
    "clear" "mut() -> Void" Writes |_, list: List| list.clear();
}

table! { pub KEYS:
    "size" "read() -> Int" Reads |_, map: Map| map.count() as i32;
    "contains" "read(Gen1) -> Bool" Reads |call, map: Map, key: Word| map.find(&call, key).is_some();
    "immKey" "read(Int) -> Gen1" Reads throws |call, map: Map, index: i32|
        map.key_at(position(call, map, index)?).load(Acquire);
    "removeKey" "mut(Gen1) -> Void" Writes |call, map: Map, key: Word| map.remove(&call, key);
}

table! { pub IMMUTABLE_MAP:
    "immVal" "read(Int) -> Gen2" Reads throws |call, map: Map, index: i32| value(call, map, index)?;
    "mapVal" "read(Gen1) -> Gen3" Reads |call, map: Map, key: Word| look_up(call, map, key)?;
    "put" "mut(Gen1, Gen2) -> Void" Writes |call, map: Map, key: Word, value: Word| map.put(&call, key, value)?;
}

table! { pub MUTABLE_MAP:
    "readVal" "read(Int) -> read Gen2" Reads throws |call, map: Map, index: i32| value(call, map, index)?;
    "#val" "mut(Int) -> mut Gen2" Reads throws |call, map: Map, index: i32| value(call, map, index)?;
    "mapVal" "read(Gen1) -> read Gen3" Reads |call, map: Map, key: Word| look_up(call, map, key)?;
    "#mapVal" "mut(Gen1) -> mut Gen3" Reads |call, map: Map, key: Word| look_up(call, map, key)?;
    "put" "mut(Gen1, mut Gen2) -> Void" Writes |call, map: Map, key: Word, value: Word| map.put(&call, key, value)?;
}

table! { pub SET:
    "put" "mut(Gen1) -> Void" Writes |call, set: Map, key: Word| set.put(&call, key, 0)?;
}

table! { pub OPT:
    "optK" "class(fwd mut Gen1) -> mut This" Pure throws |call, _class: (), word: Word| {
        let shape = call.class(call.site.class).generics[0];
        let object = Object::from_reference(word).filter(|_| shape.is_reference());
        if object.is_some_and(|object| object.class() == ClassId::PLACEHOLDER) {
            return Err(call.fail(0, "Optional value can not be initialized with a fwd"));
        }
        call.present(shape, word)?
    };
    "isPresent" "read() -> Bool" Pure |_, opt: Word| opt != 0;
    "get" "read() -> read Gen1" Pure throws |call, opt: Word| unwrap(call, opt)?;
    "#get" "mut() -> mut Gen1" Pure throws |call, opt: Word| unwrap(call, opt)?;
}

/// The index, if it is below the length plus `extra`.
#[inline]
fn check(call: Call, list: List, index: i32, extra: usize) -> Result<usize> {
    usize::try_from(index)
        .ok()
        .filter(|&index| index < list.length() + extra)
        .ok_or_else(|| out_of_range(call, list, index))
}

/// Like [`check`], but the text for a negative index gives the range even if the list is empty.
#[inline]
fn removable(call: Call, list: List, index: i32) -> Result<usize> {
    if index < 0 { Err(not_in_range(call, list, index)) } else { check(call, list, index, 0) }
}

#[cold]
fn out_of_range(call: Call, list: List, index: i32) -> Thrown {
    match list.length() {
        0 => call.fail(0, "Attempting to access an element from an empty list"),
        _ => not_in_range(call, list, index),
    }
}

#[cold]
fn not_in_range(call: Call, list: List, index: i32) -> Thrown {
    let size = list.length() as i64;
    let last = size - 1;
    call.fail(0, &format!("For a list of size {size} the provided index: {index} is not in the acceptable range 0..{last}"))
}

fn element(call: Call, list: List, index: i32, mutable: bool) -> Result<Word> {
    let index = check(call, list, index, 0)?;
    if list.is_mutable(index) != mutable {
        let (error, inserted) = if mutable { (2, "immutable") } else { (1, "mutable") };
        return Err(call.fail(
            error,
            &format!("#val called, but the element in position {index} was inserted as {inserted}"),
        ));
    }
    Ok(list.get(index))
}

fn set(call: Call, list: List, index: i32, word: Word, mutable: bool) -> Result<()> {
    let index = check(call, list, index, 0)?;
    list.mark(&call, index, mutable)?;
    list.put(index, word);
    Ok(())
}

fn position(call: Call, map: Map, index: i32) -> Result<usize> {
    match usize::try_from(index) {
        Ok(index) if index < map.count() => map.position(&call, index),
        _ => Err(call.fail(0, &format!("Index {index} out of bounds for length {}", map.count()))),
    }
}

fn value(call: Call, map: Map, index: i32) -> Result<Word> {
    Ok(map.value_at(position(call, map, index)?).load(Acquire))
}

#[inline]
fn look_up(call: Call, map: Map, key: Word) -> Result<Word> {
    let found = map.find(&call, key).zip(map.value);
    found.map_or(Ok(0), |(position, shape)| {
        call.present(shape, map.value_at(position).load(Acquire))
    })
}

impl Context {
    /// The full `Opt` of `word`.
    #[inline]
    pub(crate) fn present(&self, shape: Shape, word: Word) -> Result<Word> {
        Ok(match shape.presence() {
            Presence::Itself => word,
            Presence::Tagged => 2 * word + 1,
            Presence::Cell(class) => self.wrap(class, word)?.0,
        })
    }
}

fn unwrap(call: Call, opt: Word) -> Result<Word> {
    let shape = call.class(call.site.class).generics[0];
    shape.element_of(opt).ok_or_else(|| call.fail(0, "Optional value is empty"))
}

impl Shape {
    /// The element of this shape in an `Opt`, unless that is empty.
    pub(crate) fn element_of(self, opt: Word) -> Option<Word> {
        (opt != 0).then(|| match self.presence() {
            Presence::Itself => opt,
            Presence::Tagged => opt >> 1,
            Presence::Cell(_) => Object(opt).get(PAYLOAD),
        })
    }
}
