// One function reads `x` and `y` from any record that has them, and keeps the rest of its type.
let measure = /\R::Row. \point: {x: int, y: int | R}.
  {point = point, distance = add point.x point.y}
in
let visible = (measure [(shown: bool)] {x = 1, y = 2, shown = true}).point.shown in
{distance = (measure [()] {x = 3, y = 4}).distance, visible = visible}
// prints {distance = 7, visible = true} : {distance: int, visible: bool}
