/* transpre as a C library: IPASIR, the SAT competition's incremental interface, and relations.
 *
 * A literal is a variable from 1 to 100,000,000, or its negation. One thread at a time may use a
 * solver. A null solver is harmless: a call on it does nothing, and returns its value for failure.
 *
 * A bad argument is an error, and so is a lack of memory where the solver can see it coming. The
 * first error stays. From then on ipasir_solve returns 0, so that no verdict rests on a problem
 * with a part missing.
 */
#ifndef TRANSPRE_H
#define TRANSPRE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* "transpre" and its version. */
const char *ipasir_signature(void);

/* A solver without clauses, and the call that frees it. */
void *ipasir_init(void);
void ipasir_release(void *solver);

/* Adds a literal to the open clause. 0 ends the clause, which then stays for good. */
void ipasir_add(void *solver, int32_t literal_or_zero);

/* Makes a literal true for the next ipasir_solve alone. */
void ipasir_assume(void *solver, int32_t literal);

/* 10 if there is a model, 20 if there is none, and 0 if it was told to stop or there is an error.
 * A clause that is still open is an error. */
int ipasir_solve(void *solver);

/* After 10: the literal if it is true, and its negation if it is false. It is 0 for a variable
 * past all that the solver had, and after any other result. No number is an error here. */
int32_t ipasir_val(void *solver, int32_t literal);

/* After 20: 1 if the literal is in the core, a set of assumptions that cannot all hold. Else 0. */
int ipasir_failed(void *solver, int32_t literal);

/* The two callbacks run on the thread of ipasir_solve, and get the data that came with them.
 * NULL removes one. A callback that calls its own solver causes an error.
 *
 * The search asks terminate again and again, and stops if the answer is not 0. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* learn gets each clause of at most max_length literals that the search learns at a conflict, ended
 * by 0 and valid until it returns. A clause with one of the solver's own variables is left out. */
void ipasir_set_learn(void *solver, void *data, int max_length,
                      void (*learn)(void *data, int32_t *clause));

/* What the literal of a pair (a, b) says. */
enum {
  TRANSPRE_EQUALITY,      /* whether a equals b */
  TRANSPRE_TOTAL_ORDER,   /* whether a comes before b, or b before a */
  TRANSPRE_PARTIAL_ORDER, /* whether a < b */
  TRANSPRE_ACYCLIC,       /* if true, that there is an arc from a to b; the arcs form no cycle */
  TRANSPRE_PREORDER,      /* whether a <= b, in a relation that is reflexive and transitive */
  TRANSPRE_WEAK_ORDER     /* whether a <= b or b < a, in a ranking with ties */
};

/* Adds a relation without pairs. Returns its number, counted from 0, or -1 after an error. */
int32_t transpre_add_relation(void *solver, int kind);

/* Gives the pair (a, b) a literal, at any time. Elements are any numbers, with gaps or without. */
void transpre_relate(void *solver, int32_t relation, uint32_t a, uint32_t b, int32_t literal);

/* After 10: the element's place in an order that fits the model, or for an equality the number of
 * its class, both counted from 0. Tied elements have the same place. It is -1 if the model has no
 * such element, or there is no model. */
int64_t transpre_position(void *solver, int32_t relation, uint32_t element);

/* NULL, or the first error and its fix. The text lasts as long as the solver. */
const char *transpre_error(void *solver);

#ifdef __cplusplus
}
#endif

#endif
