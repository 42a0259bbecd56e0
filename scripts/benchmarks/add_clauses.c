/* Adds a million random clauses through IPASIR. `benchmark.py ipasir` links it with each library.
 *
 * A solver may only store clauses until it is asked, so it prints the seconds twice: after adding, and
 * after a call whose assumptions contradict each other. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "transpre.h"

int main(void) {
  void *solver = ipasir_init();
  for (int clause = 0; clause < 1000000; clause++) {
    for (int place = 0; place < 3; place++) {
      int variable = 1 + rand() % 300000;
      ipasir_add(solver, rand() % 2 ? variable : -variable);
    }
    ipasir_add(solver, 0);
  }
  double added = (double)clock() / CLOCKS_PER_SEC;
  ipasir_assume(solver, 1);
  ipasir_assume(solver, -1);
  int verdict = ipasir_solve(solver);
  printf("%f %f\n", added, (double)clock() / CLOCKS_PER_SEC);
  return verdict != 20;
}
