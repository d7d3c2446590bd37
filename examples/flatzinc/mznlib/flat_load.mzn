% The total weight of the items that have this key. Decorum makes one group of each array of keys.
predicate flat_load(array[int] of var int: keys, array[int] of int: weights, int: key, var int: load);

function var int: decorum_load(array[int] of var int: keys, array[int] of int: weights, int: key) :: promise_total =
  let {
    var 0..sum(weights): load :: is_defined_var;
    constraint flat_load(keys, weights, key, load) :: defines_var(load);
  } in load;
