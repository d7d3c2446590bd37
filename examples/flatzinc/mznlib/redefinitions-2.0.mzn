predicate bool_clause_reif(array[int] of var bool: yes, array[int] of var bool: no, var bool: holds);
predicate array_int_maximum(var int: most, array[int] of var int: items);
predicate array_int_minimum(var int: least, array[int] of var int: items);

% These are declared so that the solver, and not the compiler, says that it has no floats.
predicate array_float_maximum(var float: most, array[int] of var float: items);
predicate array_float_minimum(var float: least, array[int] of var float: items);
