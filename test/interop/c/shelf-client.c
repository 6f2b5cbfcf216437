/* Calls SHELF through the stubs that rpcgen makes of shelf.x. Usage: shelf-client HOST tcp|udp */
#include <stdio.h>

#include "shelf.h"

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  CLIENT *client = clnt_create(argv[1], SHELF, SHELF_V1, argv[2]);
  if (client == NULL) {
    clnt_pcreateerror(argv[1]);
    return 1;
  }
  client->cl_auth = authunix_create("box", 1000, 100, 0, NULL);

  int ratings[] = {-1, 5};
  book first = {.title = "One", .kind = NOVEL};
  book second = {"Two", POETRY, 18446744073709551615ULL, 2.5, {1, 2}, {2, ratings}, &first, TRUE};
  book *echoed = echo_1(second, client);
  if (echoed == NULL) {
    clnt_perror(client, "echo");
    return 1;
  }
  printf("%s after %s: %llu %.1f %d\n", echoed->title, echoed->sequel_of->title, (unsigned long long)echoed->isbn,
         echoed->price, echoed->ratings.ratings_val[0]);

  catalog *titles = list_1(client);
  for (entry *each = titles ? *titles : NULL; each != NULL; each = each->next) printf("listed %s\n", each->title);

  found *result = find_1(7, client);
  if (result != NULL && result->status == LENT) printf("lent for %u days\n", result->found_u.days);

  if (add_1(1, 2, client) == NULL) printf("%s\n", clnt_sperror(client, "add"));
  return 0;
}
