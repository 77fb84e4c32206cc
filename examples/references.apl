% A language with mutable cells. Locations are names, so "a new location" is a freshness constraint.
id : name_type.
loc : name_type.
exp : type.

num : int -> exp.
use : id -> exp.
at : loc -> exp.
let : (exp,id\exp) -> exp.
alloc : exp -> exp.
read : exp -> exp.
write : (exp,exp) -> exp.

type heap = [(loc,exp)].

func fetch(heap,loc) = exp.
fetch([(L,V)|_],L) = V.
fetch([(K,_)|H],L) = fetch(H,L) :- K # L.

func store(heap,loc,exp) = heap.
store([(L,_)|H],L,V) = [(L,V)|H].
store([(K,W)|H],L,V) = [(K,W)|store(H,L,V)] :- K # L.

func plug(exp,id,exp) = exp.
plug(_,_,num(N)) = num(N).
plug(_,_,at(L)) = at(L).
plug(V,X,use(X)) = V.
plug(_,X,use(Y)) = use(Y) :- X # Y.
plug(V,X,let(E,y\B)) = let(plug(V,X,E),y\plug(V,X,B)) :- y # (V,X).
plug(V,X,alloc(E)) = alloc(plug(V,X,E)).
plug(V,X,read(E)) = read(plug(V,X,E)).
plug(V,X,write(E,F)) = write(plug(V,X,E),plug(V,X,F)).

% run(H,E,H',V): in the heap H, E comes to V and leaves H'.
pred run(heap,exp,heap,exp).
run(H,num(N),H,num(N)).
run(H,at(L),H,at(L)).
run(H,let(E,x\B),H2,W) :- run(H,E,H1,V), run(H1,plug(V,x,B),H2,W).
run(H,alloc(E),[(L,V)|H1],at(L)) :- run(H,E,H1,V), L # (H1,V).
run(H,read(E),H1,V) :- run(H,E,H1,at(L)), V = fetch(H1,L).
run(H,write(E,F),H3,V) :- run(H,E,H1,at(L)), run(H1,F,H2,V), H3 = store(H2,L,V).

% Two names for one cell.
? run([],let(alloc(num(1)),p\let(use(p),q\let(write(use(q),num(2)),w\read(use(p))))),_,V).
% ==> V = num(2)

% Two cells.
? run([],let(alloc(num(1)),p\let(alloc(num(1)),q\let(write(use(q),num(2)),w\read(use(p))))),_,V).
% ==> V = num(1)

? run([(k,num(0))],alloc(num(5)),H,at(L)). % ==> H = [(L,num(5)),(k,num(0))], k # L
? run([],read(at(k)),_,_). % ==> no
