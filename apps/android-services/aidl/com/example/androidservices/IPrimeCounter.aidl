package com.example.androidservices;

import com.example.androidservices.IProgressListener;
import com.example.androidservices.PrimeReport;

interface IPrimeCounter {
    /** Counts the primes below `limit`, telling `listener` how far it has got. */
    PrimeReport countPrimes(int limit, @nullable IProgressListener listener);
}
