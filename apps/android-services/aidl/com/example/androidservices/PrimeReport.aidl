package com.example.androidservices;

parcelable PrimeReport {
    int count;
    /** 0 if there is none. */
    int largest;
}
