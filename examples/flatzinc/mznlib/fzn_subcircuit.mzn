predicate flat_subcircuit(array[int] of var int: next, int: first);

predicate fzn_subcircuit(array[int] of var int: x) =
  if length(x) = 0 then true else flat_subcircuit(x, min(index_set(x))) endif;
