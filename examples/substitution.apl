% λ-terms, and substitution that cannot capture.
id : name_type.
tm : type.

var : id -> tm.
app : (tm,tm) -> tm.
lam : id\tm -> tm.

% put(N,X,M) is M with N in place of X. The binder in the last clause can always be renamed
% to meet its condition, so the function is total.
func put(tm,id,tm) = tm.
put(N,X,var(X)) = N.
put(_,X,var(Y)) = var(Y) :- X # Y.
put(N,X,app(F,A)) = app(put(N,X,F),put(N,X,A)).
put(N,X,lam(y\B)) = lam(y\put(N,X,B)) :- y # (N,X).

? M = put(var(z),y,app(var(y),var(x))). % ==> M = app(var(z),var(x))
? M = put(var(z),y,lam(y\var(y))). % ==> M = lam(y\var(y))

% The binder gets out of the way.
? M = put(var(x),y,lam(x\var(y))). % ==> M = lam(w\var(x))
? lam(x\var(x)) = put(var(x),y,lam(x\var(y))). % ==> no

% The built-in substitution agrees.
? M is (lam(x\var(y))){var(x)/var(y)}, M = put(var(x),y,lam(x\var(y))). % ==> yes

#validate "a fresh name changes nothing" 5 : x # M => put(N,x,M) = M.
#validate "substitutions commute" 4 :
  x # P => put(P,y,put(N,x,M)) = put(put(P,y,N),x,put(P,y,M)).
#invalidate "but not if the second brings the first name back" 4 :
  put(P,y,put(N,x,M)) = put(put(P,y,N),x,put(P,y,M)).
