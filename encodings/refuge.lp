% What could be a refuge: one of its markings, and the transitions that fire in it. Every real
% refuge is a model. The driver adds a constraint for each model that it can rule out.
%
% place(P), transition(T), takes(T,P), removes(T,P), adds(T,P)   the net, as in run.lp
% always(P), lost(P)   P is marked, or empty, wherever a refuge can be
% level(V,P)           exactly one place P of the variable V is marked
% line(L), needs(L,P)  a marking with all the places of a line is bad
% still(T)             every refuge has a marking that enables none of these; we ask for that one
% may_rest             a deadlock can be a refuge
% fairness(F)          0 for none, 1 for progress, 2 for situation
#defined place/1. #defined transition/1. #defined takes/2. #defined removes/2. #defined adds/2.
#defined always/1. #defined lost/1. #defined level/2. #defined line/1. #defined needs/2.
#defined still/1. #defined may_rest/0.

{ marked(P) } :- place(P).
:- always(P), not marked(P).
:- lost(P), marked(P).
:- level(V,_), not 1 { marked(P) : level(V,P) } 1.
:- line(L), marked(P) : needs(L,P).

enabled(T) :- transition(T), marked(P) : takes(T,P).
:- still(T), enabled(T).

% On a cycle, each token that is taken away comes back, and each that is put down goes again.
{ fires(T) } :- transition(T).
filled(P) :- fires(T), adds(T,P).
emptied(P) :- fires(T), removes(T,P).
:- emptied(P), not filled(P).
:- filled(P), not emptied(P).
:- fires(T), takes(T,P), not marked(P), not filled(P).

% The driver assumes resting(1) to ask for a deadlock.
resting(1) :- not fires(T) : transition(T).
:- resting(1), enabled(T).
:- resting(1), not may_rest.

taken(P) :- fires(T), takes(T,P).
:- fairness(1), enabled(T), not taken(P) : takes(T,P).
:- fairness(2), enabled(T), not fires(T).

#show marked/1. #show fires/1.
