<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.androidservices">
    <application android:label="Android Services">
        <activity android:name=".StartedServiceActivity" />
        <activity android:name=".LocalBoundServiceActivity" />
        <activity android:name=".RemoteBoundServiceActivity" />

        <service android:name=".StartedService" android:exported="false" />
        <service android:name=".LocalBoundService" android:exported="false" />

        <service android:name=".RemoteBoundService" android:exported="true" android:process=":remote">
            <intent-filter>
                <action android:name="com.example.androidservices.GREET" />
            </intent-filter>
        </service>

        <service android:name=".PrimeService" android:exported="true" android:process=":remote" />
    </application>
</manifest>
