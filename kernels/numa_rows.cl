/* What the NUMA kernels share: prices, and the rows and runs of pages.
 *
 * A page's price and reads for column c are at index c * page_count + page, so that neighbouring
 * items read neighbouring words. Pages come longest first: a group's items then finish together,
 * and each launch takes a bounded stretch of every page that is long enough to have one.
 */
typedef long4 Price;

/* A subtraction from the last word up: each word's sign is the borrow into the one before. */
Price least(Price a, Price b) {
    Price d = a - b;
    return d.x - (d.y - (d.z - (d.w < 0) < 0) < 0) < 0 ? a : b;
}

/* The machine's prices. */
#define REMOTE_REF 0
#define REMOTE_MOVE 1
#define GLOBAL_REF 2
#define GLOBAL_MOVE 3

/* Sums a page's row, with a different weight for each word. */
uint seal_row(__global const Price *prices, __global const long *reads, uint stride, uint columns) {
    ulong seal = 1;
    for (uint j = 0; j < columns; j++) {
        ulong4 price = as_ulong4(prices[j * stride]);
        seal = 11 * seal + price.x + 3 * price.y + 5 * price.z + 7 * price.w +
               9 * (ulong)reads[j * stride];
    }
    return high_of(seal) ^ low_of(seal);
}

/* A run is a first event and a length, and then the receipt that the host checks: the sum of the
 * events applied, each plus one, and the seal of the finished row. */
#define FIRST_EVENT x
#define LENGTH y
#define TALLY z
#define SEAL w
