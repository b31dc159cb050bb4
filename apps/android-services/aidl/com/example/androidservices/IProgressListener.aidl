package com.example.androidservices;

interface IProgressListener {
    void onProgress(int percent);
}
