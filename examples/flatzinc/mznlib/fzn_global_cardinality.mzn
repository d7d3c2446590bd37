include "flat_load.mzn";

predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  let { array[int] of var int: keys = array1d(x); array[int] of int: ones = [1 | it in x] } in
  sum(counts) <= length(x) /\ forall(i in index_set(cover))(flat_load(keys, ones, cover[i], counts[i]));
