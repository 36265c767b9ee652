/* A plain matrix product. Its curve has steps where a column, and then all of B, fit the cache. */
enum { N = 32 };

static double a[N][N], b[N][N], c[N][N];

int main(int argc, char **argv) {
    (void)argv;
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            a[i][j] = i + j + argc;
            b[i][j] = i - j;
        }
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            for (int k = 0; k < N; k++)
                c[i][j] += a[i][k] * b[k][j];
    return c[argc % N][1] == 0;
}
