// Fills immutable search trees with random keys. Each insertion copies a path, and frees the old one.
#include <stdio.h>
#include <stdlib.h>

static long long state = 11;

static int below(int bound) {
  state = state * 48271 % 2147483647;
  return (int)state % bound;
}

typedef struct Node { struct Node *left; int key; struct Node *right; } Node;

static Node *node(Node *left, int key, Node *right) {
  Node *made = malloc(sizeof *made);
  *made = (Node){left, key, right};
  return made;
}

static Node *insert(Node *tree, int key) {
  if (!tree) return node(NULL, key, NULL);
  if (key == tree->key) return tree;
  Node *copy = key < tree->key ? node(insert(tree->left, key), tree->key, tree->right)
                               : node(tree->left, tree->key, insert(tree->right, key));
  free(tree);
  return copy;
}

static int depths(const Node *tree, int depth) {
  return tree ? depth + depths(tree->left, depth + 1) + depths(tree->right, depth + 1) : 0;
}

static void release(Node *tree) {
  if (!tree) return;
  release(tree->left);
  release(tree->right);
  free(tree);
}

int main(void) {
  int rounds = 20; //size
  int checksum = 0;
  for (int round = 0; round < rounds; round++) {
    Node *tree = NULL;
    for (int i = 0; i < 40000; i++) tree = insert(tree, below(100000));
    checksum = (checksum * 31 + depths(tree, 1)) % 1000003;
    release(tree);
  }
  printf("checksum %d\n", checksum);
  return 0;
}
