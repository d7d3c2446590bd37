predicate flat_circuit(array[int] of var int: next, int: first);

predicate fzn_circuit(array[int] of var int: x) =
  if length(x) = 0 then true else flat_circuit(x, min(index_set(x))) endif;
